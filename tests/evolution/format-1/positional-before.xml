<r gone="1" old="2" mode="a" text="t"><a>1</a><b>2</b><w><a>3</a><b>4</b></w><d>5</d><d>6</d><d>7</d><e/></r>
