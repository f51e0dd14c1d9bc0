declare variable $least as xs:decimal external;

for $order in /shop/order
let $total := sum($order/line[price]/(xs:decimal(count) * xs:decimal(price)))
where $total >= $least
order by $total descending
return <order number="{$order/@number}" total="{$total}"/>
