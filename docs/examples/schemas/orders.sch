<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <pattern>
    <rule context="order">
      <assert test="@placed le @due">This order is due before it was placed.</assert>
      <report test="count(item) > 1" role="warning">Split these <value-of select="count(item)"/> items.</report>
    </rule>
  </pattern>
</schema>
