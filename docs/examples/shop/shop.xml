<?xml-model href="shop.xrules"?>
<!DOCTYPE shop SYSTEM "shop.dtd">
<shop>
  <product sku="spade">Border spade</product>
  <product sku="twine">Jute twine</product>
  <order number="1">
    <line><sku>spade</sku><count>1</count><price>24.50</price></line>
    <line><sku>twine</sku><count>3</count><price>2.80</price></line>
  </order>
  <order number="2">
    <line><sku>spade</sku><count>2</count><price>24.50</price></line>
  </order>
  <order number="3">
    <line><sku>spade</sku><count>1</count><price>25.40</price></line>
    <line><sku>twine</sku><count>1</count></line>
  </order>
</shop>
