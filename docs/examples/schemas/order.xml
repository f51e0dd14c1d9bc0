<order placed="2026-03-10" due="2026-03-01">
  <item sku="A-1">2</item>
  <item sku="B-7">1</item>
</order>
