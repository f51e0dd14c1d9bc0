<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE handbook SYSTEM "handbook.dtd">
<handbook>
  <titel>Keeping a hedge</titel>
  <author>
    <name>The parish hedge group</name>
    <address>
      <street>1 Example Lane</street>
      <city>Exampleton</city>
      <zip>EX1 2MP</zip>
    </address>
  </author>
  <chapter id="planting" season="autumn">
    <title>Planting</title>
    <para>Set the whips in two staggered rows. Later, see <see chapter="layng"/>.</para>
  </chapter>
  <chapter id="laying" season="Winter">
    <title>Laying</title>
    <para>Lay the hedge while the birds are <emphasis>not</emphasis> nesting.</para>
    <step>Cut each stem most of the way through.</step>
    <step>Bend it over and weave it between the stakes.</step>
  </chapter>
</handbook>
