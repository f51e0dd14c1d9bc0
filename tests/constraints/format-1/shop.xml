<?xml-model href="shop.xrules"?>
<shop>
  <product sku="a" unit="kg" see="b"><maker>ann</maker><model code="1">M</model><tag by="x">new</tag></product>
  <product sku="b" unit="kg" see="none"><maker>bob</maker><model>M</model><tag by="x">new</tag></product>
  <product sku="a"><maker>cy</maker><model>M</model></product><!-- sku; related -->
  <product sku="c"><maker> ann </maker><model code="2">M</model></product><!-- maker-and.model_2; related -->
  <product sku="d" see="gone"><maker>cy</maker><model code="1">N</model></product><!-- line 31; own-model; related -->
  <product sku="e"><maker>cy</maker><model>O</model><!-- related -->
    <tag by="x">old</tag>
    <tag by="y">new</tag><!-- one-maker; axes -->
  </product>
  <person id="ann" knows="bob" adult="yes"/>
  <person id="bob" knows="ann" adult="no"/>
  <person id="cy" knows="ann" adult="yes"/><!-- mutual; way-back; all-buy; known -->
  <order id="1" buyer="ann">
    <address><street>High</street><town>Ely</town></address>
    <line n="1" sku="a" unit="kg" currency="GBP"><price>2.80</price></line>
    <line n="2" sku="a" after="1" gift="b"><price> 2.80 </price></line>
    <line n="2" sku="b" currency="EUR"><price>1</price></line><!-- line-number; one-unit -->
    <line n="3" sku="z"/><!-- sold; stocked; line 37 -->
  </order>
  <order id="2" buyer="ann">
    <address><town>Ely</town><street>High</street></address>
    <line n="1" sku="a" unit="kg" currency="EUR"><price>2.8</price></line><!-- one-price -->
    <line n="2" sku="a" unit="g"><price>2.80</price></line><!-- one-price; stocked -->
    <line n="4" after="3" gift="z"><price>1</price></line><!-- follows; bought -->
  </order>
  <order id="2" buyer="ann"><!-- line 13 -->
    <address><town>Ely</town></address><!-- whole -->
  </order>
  <order buyer="#bob"/><!-- line 13; buys -->
  <order id="5" buyer="nobody"/><!-- people -->
</shop>
