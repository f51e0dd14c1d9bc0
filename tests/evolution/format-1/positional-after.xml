<root renamed="2" mode="b" xmlns="urn:new" new="n" keep="k" a="1"><c>t</c><a>3</a><b>4</b><b>2</b><v><c>c</c><d>5</d><d>6</d></v><h>h</h><e/><f/><h>more</h><k>k</k></root>
