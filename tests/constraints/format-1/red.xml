<?xml-model href="colours.xrules"?>
<journals>
  <article id="p1"/>
  <article id="p2"/><!-- written -->
</journals>
