<?xml-model href="names.xrules"?>
<shop xmlns="urn:shop" xmlns:tax="urn:tax">
  <item id="1" xml:lang="en" rate="5" band="z"/>
  <tax:item id="1" tax:id="1" xml:lang="fr" rate="5" band="a"/>
  <item xmlns="" id="1" xml:lang="de"/>
  <item id="1" xml:lang="it"/><!-- default -->
  <tax:item id="2" tax:id="1" xml:lang="en"/><!-- prefixed; any -->
  <tax:duty rate="5" band="b"/><!-- any-name -->
  <item xmlns="" id="1" xml:lang="pl"/><!-- spelt-out -->
</shop>
