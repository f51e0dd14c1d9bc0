<!DOCTYPE bib SYSTEM "bibliography.dtd">
<?xml-model href="bibliography.xrules"?>
<bib>
  <article>
    <title>Laying a Hedge</title>
    <author><name>Ada Thorn</name></author>
    <journal>Field Boundaries</journal>
  </article>
  <article>
    <title>Hawthorn in Winter</title>
    <author><family>Sloe</family><given>Ben</given><phone>555 0100</phone></author>
    <conference>Hedgerow Days</conference>
  </article>
  <thesis>
    <title>Birds of the Margins</title>
    <author><name>Cleo Hazel</name></author>
    <reviewer>Ada Thorn</reviewer>
    <reviewer>Ben Sloe</reviewer>
  </thesis>
</bib>
