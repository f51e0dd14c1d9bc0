"""BaseX as a judge of queries and updates. Java starts slowly, so one process takes a whole batch."""

import os
import shutil
import subprocess
from xml.sax.saxutils import escape

import pytest
from lxml import etree

needs_basex = pytest.mark.skipif(shutil.which("basex") is None, reason="BaseX is not installed (Debian: basex)")

_DRIVER = """
declare option db:chop 'false';
declare option output:indent 'no';
<results>{
  for $case in doc('cases.xml')/*/*
  return try {
    let $items := xquery:eval(string($case/query), map { '': parse-xml($case/xml) })
    return <ok>{
      for $item in $items
      return <item>{
        if ($item instance of attribute()) then name($item) || '="' || $item || '"'
        else if ($item instance of node()) then serialize($item, map { 'indent': false() })
        else string($item)
      }</item>
    }</ok>
  } catch * { <error>{ local-name-from-QName($err:code) }</error> }
}</results>
"""


def run_queries(cases, folder):
    """For each (query, xml): its items as a list of strings, or else the code of its error."""
    rows = "".join(f"<case><query>{escape(query)}</query><xml>{escape(xml)}</xml></case>" for query, xml in cases)
    (folder / "cases.xml").write_text(f"<cases>{rows}</cases>", encoding="utf-8")
    (folder / "driver.xq").write_text(_DRIVER, encoding="utf-8")
    # BaseX keeps its settings in the folder that has this file, and otherwise in the user's home.
    (folder / ".basexhome").touch()
    environment = os.environ | {"JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"}
    command = ["basex", "-w", "-o", "results.xml", "driver.xq"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    results = etree.parse(folder / "results.xml").getroot()
    return [each.text if each.tag == "error" else [item.text or "" for item in each] for each in results]


def on_a_copy(update, prolog=""):
    """A query that gives the updated document. The update reaches the document as `$d`."""
    return f"{prolog} copy $d := . modify ({update}) return $d"
