<!DOCTYPE shop SYSTEM "shop%20one.dtd">
<shop kind="big" code="7" lang="en">
  <info>
    <street>Mill Lane</street>
    <town>Ely</town>
    <phone>123</phone>
    <fax>456</fax>
  </info>
  <owner><name>N</name><town>Ely</town></owner>
  <item unit="kg" lang="fr" style="x">
    <name>Plums</name>
    <tag>fruit</tag>
    <tag>red</tag>
    <extras><colour>red</colour></extras>
    <sku>p1</sku>
  </item>
  <note>Open <em>late</em></note>
  <old>gone</old>
</shop>
