<papers><article id="p1"><author/></article><article id="p2"/></papers>
