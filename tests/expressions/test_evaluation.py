"""Each case is a query, then its items with '|' between them, or the W3C's code for its error."""

# ruff: noqa: E501

import pytest

from tests.expressions.running import result
from tests.oracles.basex import needs_basex, run_queries

XML = (
    '<r xml:lang="en-GB"><a n="2" k="x">one<!--c-->t<![CDATA[w]]>o</a><a n="10"><b>1.5</b><b>x</b></a>'
    '<p:c xmlns:p="u" p:k="y"><?t d?></p:c></r>'
)
TABLE = r"""
//a[1]/text() → one|two
string(/r) → onetwo1.5x
//a/@n → n="2"|n="10"
//b[2]/(.., preceding::text()[1])/string() → 1.5x|1.5
//@k/following::*/name() → a|b|b|p:c
//@*:k/string(), //*:c/processing-instruction(t) → x|y|<?t d?>
declare namespace q = 'u'; //q:*/@q:k/name() → p:k
(//a | //b) except //a[1] intersect //*[@k] ! 1 → XPTY0004
count((//a, //a)), count((//a, //a)/.) → 4|2
(//* except //a except //b)/name() → r|p:c
(3, 1, 2)[. > 1][1], (3, 1)[last()], (3, 1)[1.5], (3, 1)[0], (3, 1)[2e0] → 3|1|1
let $i := 2 return (//a[$i]/@n/string(), (5, 6)[$i + 1]) → 10
//a ! position(), //b/last() → 1|2|2|2
//a/(b, 1) → XPTY0018
(1, 2)/a → XPTY0019
//a[1] << //b[1], //a[2] is //b[1]/.., //a[1]/@k >> //a[1], //z is //a[1] → true|true|true
//a is //a → XPTY0004

//a/@n = 10, //a/@n = '10.0', //a[1]/@n < //a[2]/@n, //a[1]/@n < 10, //a/@n != 2 → true|false|false|true|true
//b[2] = 1 → FORG0001
//a[1]/@n eq '2', () eq 1, 1 eq 1.0, 0.1 eq 0.1e0, true() gt false() → true|true|true|true
//a[1]/@n eq 2 → XPTY0004
'1' = 1 → XPTY0004
<a>true</a> = true(), number('x') = number('x'), number('x') != 1 → true|false|true
1 + 2, 7 idiv -2, -7 mod 2, 1 div 4, 0.1 + 0.2, 0.1e0 + 0.2, 7.5 mod 2, 4 div 2 → 3|-3|-1|0.25|0.3|0.30000000000000004|1.5|2
//b[1] * 2, -//b[1], () + 1, (//b[1] + 1) instance of xs:double → 3|-1.5|true
1e0 div 0, -1 div 0e0, 0e0 div 0, 1e0 mod 0, -0e0, 1e6, 1e-7, 123456.5e0, 1.25e10 → INF|-INF|NaN|NaN|-0|1.0E6|1.0E-7|123456.5|1.25E10
1 div 0 → FOAR0001
'1' + 1 → XPTY0004
//b + 1 → XPTY0004
2 to 4, 3 to 2, //a[1]/@n to 2 → 2|3|4|2
if (//z) then 1 else 2, if ('0') then 1 else 2, if (number('x')) then 1 else 2 → 2|1|2
if ((1, 2)) then 1 else 2 → FORG0006
xs:integer(' 12 '), xs:integer(-1.9), xs:decimal('1.50'), xs:boolean('0'), xs:double('INF'), xs:string(1e0) → 12|-1|1.5|false|INF|1
xs:integer('1.5') → FORG0001
xs:double('1_0') → FORG0001
'x' castable as xs:double, () castable as xs:double?, 1 instance of xs:decimal, //a instance of element(a)+ → false|true|true|true
1 treat as xs:string → XPDY0050

for $a at $i in //a, $j in (1, 2) let $s := $i * 10 + $j where $s != 12 return $s → 11|21|22
for $x in (1, 2) for $x in ($x, $x * 10) return $x → 1|10|2|20
for $a in //a order by $a/@n return string($a/@n) → 10|2
for $a in //a order by number($a/@n) descending return string($a/@n) → 10|2
for $e in /r/* order by $e/@n empty greatest return name($e) → a|a|p:c
for $e in /r/* order by $e/@n return name($e) → p:c|a|a
for $x in 1 to 4 order by $x mod 2 descending, -$x let $y := $x * 2 where $y > 2 return $y → 6|8|4
for $x in (1, 'a') order by $x return $x → XPTY0004
let $x as xs:string := 1 return $x → XPTY0004
some $a in //a, $b in $a/b satisfies $b = 'x', every $a in //a satisfies $a/b, every $z in () satisfies 0 → true|false|true
declare variable $a := $b + 1; declare variable $b := count(//a); $a → 3
declare variable $v external := 4; $v → 4
declare variable $v external; $v → XPDY0002
declare function local:f($n as xs:integer) { if ($n le 1) then 1 else $n * local:f($n - 1) }; local:f(//a[2]/@n) → 3628800
declare function local:f($n as xs:integer) { $n }; local:f('1') → XPTY0004
declare function local:f() { . }; local:f() → XPDY0002
declare function local:f() { <a/> }; count((for $i in 1 to 3 return local:f())/.) → 3
for $i in 1 to 2 let $k := $i + 1 return for $j in 1 to 2 return count(1 to $k) → 2|2|3|3
$x → XPST0008
cuont(1) → XPST0017
count() → XPST0017

<e a="x{1, 2}{3}" b='{{&quot;''}}'> {1, 2}{3} <f/> &#32;{'<'}</e> → <e a="x1 23" b="{&quot;'}">1 23<f/>  &lt;</e>
declare boundary-space preserve; <e> {1} </e> → <e> 1 </e>
<e>{//a[1]/@n, '', //b[1], 'a', //b[2]/text(), 'b'}</e> → <e n="2"><b>1.5</b>axb</e>
element {'e'} {attribute a {1, 2}, text {()}, comment {'c'}, processing-instruction t {' d'}} → <e a="1 2"><!--c--><?t d?></e>
<e xmlns="v">{/*:r/*:a[2]/*:b[1], element f {}}</e> → <e xmlns="v"><b xmlns="">1.5</b><f/></e>
<e>{//@*:k[. = 'y']}</e> → <e xmlns:p="u" p:k="y"/>
<e>{//b[1]}</e>/b/../name(), <e>{//b[1]}</e>/b is //b[1], count(<e>a{'b'}</e>/text()) → e|false|1
<e><f/><g h=""/></e>/(g/@h, g, f)/name() → f|g|h
document {<e/>}/e/(/) instance of document-node() → true
<e/>/(/) → XPDY0050
<e>t{attribute a {1}}</e> → XQTY0024
<e a="1">{attribute a {2}}</e> → XQDY0025
element {'1x'} {} → XQDY0074
attribute xmlns {'u'} → XQDY0044
comment {'a--b'} → XQDY0072
processing-instruction {'xml'} {} → XQDY0064

concat('a', 1, (), //b[1]), string-join(//b, '-'), 'a' || 2.0 → a11.5|1.5-x|a2
substring('12345', 1.5, 2.6), substring('12345', 0, 3), substring('12345', -1 div 0e0, 1 div 0e0), substring('abc', 2) → 234|12||bc
substring-before('a=b', '='), substring-after('a=b', '='), substring-after('a', ''), substring-before('a', 'x') → a|b|a|
contains(//b[1], '.'), starts-with((), ''), ends-with('ab', 'a'), contains-token('a b', 'b') → true|true|false|true
contains(//b, 'x') → XPTY0004
normalize-space('  a  b '), translate('abca', 'aab', 'AX'), upper-case('é'), string-length('né') → a b|AcA|É|2
matches('abc', '^A.c$', 'i'), matches('a', '\p{Lu}'), matches('ab', 'a b', 'x'), matches('b', '[a-z-[b]]') → true|false|true|false
replace('abcd', '(b)(x)?', '[$1$2$0\$]'), replace('a.b', '.', '$', 'q'), tokenize('a, b,', '(,) ?'), tokenize(' c ') → a[bb$]cd|a$b|a|b||c
replace('a', 'x*', '') → FORX0003
matches('a', '(') → FORX0002
compare('a', 'b'), string-to-codepoints('A'), codepoints-to-string((66, 67)), encode-for-uri('a b/é') → -1|65|BC|a%20b%2F%C3%A9
round(2.5), round(-2.5), round(1.25, 1), round(150, -2), round-half-to-even(2.5), floor(-0.5e0), ceiling(-0.5e0), abs(-1.5) → 3|-2|1.3|200|2|-1|-0|1.5
sum(//@n), sum(()), avg((1, 2)), min(//@n), max(('a', 'b')), max((1, number('x'), 2)), avg(()) → 12|0|1.5|2|b|NaN
sum(('a', 1)) → FORG0006
distinct-values((1, 1.0, 1e0, '1', true(), <a>1</a>)), index-of((5, 6, 5), 5) → 1|1|true|1|3
reverse(1 to 2), subsequence(1 to 5, 2, 2), remove(1 to 2, 1), insert-before(1, 9, 7), head(4 to 5), tail(4 to 5) → 2|1|2|3|2|1|7|4|5
deep-equal(<a x="1" y="2">t<!--c--></a>, <a y="2" x="1">t</a>), deep-equal(<a><b/></a>, <a><c/></a>), deep-equal(1, 1.0) → true|false|true
exactly-one(//a) → FORG0005
//*:c/(name(), local-name(), namespace-uri(), prefix-from-QName(node-name())), //b[1]/lang('en') → p:c|c|u|p|true
outermost(//a | //b)/name(), innermost(//a | //b)/name(), //b[1]/root() is / → a|a|a|b|b|true
element {QName('v', 'q:e')} {}, serialize(<a>&lt;</a>) → <q:e xmlns:q="v"/>|<a>&lt;</a>
error() → FOER0000

copy $c := //a[2] modify (delete node $c/b[1], rename node $c as 'z') return ($c, count(//b)) → <z n="10"><b>x</b></z>|2
copy $c := <a>x<b/>y</a> modify delete node $c/b return count($c/text()) → 1
copy $c := //a[1]/@n modify replace value of node $c with 5 return $c → n="5"
declare function local:n($e) { for $i in 1 to 2 return count($e/b) }; copy $c := //a[2] modify delete node $c/b[local:n($c) = 2] return local:n($c) → 0|0
copy $c := //a modify () return $c → XUTY0013
copy $c := //a[1] modify delete node //b return $c → XUDY0014
copy $c := //a[1] modify 1 return $c → XUST0002
(delete node //a, 1) → XUST0001
count(delete node //a) → XUST0001
"""
CASES = [tuple(line.split(" → ")) for line in TABLE.splitlines() if line]


@pytest.mark.parametrize(("query", "expected"), CASES)
def test_query(query, expected):
    assert result(query, XML) == expected


@needs_basex
def test_basex_expects_the_same(tmp_path):
    verdicts = run_queries([(query, XML) for query, _ in CASES], tmp_path)
    shown = ["|".join(each) if isinstance(each, list) else each for each in verdicts]
    assert [(*case, theirs) for case, theirs in zip(CASES, shown, strict=True) if case[1] != theirs] == []
