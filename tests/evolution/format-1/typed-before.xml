<club xmlns="urn:one"><name>C</name><member><name><family>F</family><given>G</given></name></member><member><name><given>H</given></name></member><open>true</open></club>
