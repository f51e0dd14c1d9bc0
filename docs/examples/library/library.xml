<?xml-model href="library.xrules"?>
<library>
  <author id="ann"><name>Ann Ash</name><coauthor href="bob"/></author>
  <author id="bob"><name>Bob Birch</name><coauthor href="ann"/></author>
  <author id="cy"><name>Cy Cedar</name></author>
  <book id="hedges" by="ann bob"><title>Hedges</title></book>
  <book id="ditches" by="ann"><title>Ditches</title></book>
</library>
