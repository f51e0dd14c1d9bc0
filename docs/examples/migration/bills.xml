<!DOCTYPE hospital SYSTEM "billing-1.dtd">
<?xml-model href="bills.xrules"?>
<hospital>
  <info>
    <bill>
      <SSN>170-42</SSN>
      <item>
        <trId>x-ray</trId>
        <price>90</price>
      </item>
      <!-- The day of discharge. -->
      <date>2024-03-18</date>
    </bill>
  </info>
</hospital>
