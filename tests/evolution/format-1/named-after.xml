<!DOCTYPE store SYSTEM "shop-two.dtd">
<store kind="large" language="en" state="open" opened="1999">
  <owner><name>N</name><town>Ely</town></owner>
  <info>
    <address>
      <street><line>Mill Lane</line></street>
      <town>Ely</town>
    </address>
    <contact>
      <fax>456</fax>
    </contact>
  </info>
  <currency>€ # &amp; &lt;</currency>
  <hours><day>Mon # Tue</day></hours>
  <phone>123</phone>
  <item language="fr" sku="p1">
    <unit>kg</unit>
    <name>Plums</name>
    <price>0</price>
    <tag>fruit</tag>
    <colour>red</colour>
  </item>
  <note>Open <em>late</em></note>
</store>
