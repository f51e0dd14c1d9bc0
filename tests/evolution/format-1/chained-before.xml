<club xmlns="urn:two"><title>C</title><open>true</open><member><family>F</family><given>G</given></member><member><given>H</given></member></club>
