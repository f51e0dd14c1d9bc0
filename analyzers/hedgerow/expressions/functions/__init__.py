"""The standard functions, by their local names."""

from hedgerow.expressions.functions import nodes, numbers, sequences, strings
from hedgerow.expressions.functions.signatures import Function

LIBRARY: dict[str, Function] = {**nodes.TABLE, **numbers.TABLE, **sequences.TABLE, **strings.TABLE}

_NOT_IMPLEMENTED = """
    adjust-date-to-timezone adjust-dateTime-to-timezone adjust-time-to-timezone analyze-string apply
    available-environment-variables base-uri collation-key collection current-date current-dateTime current-time
    dateTime day-from-date day-from-dateTime days-from-duration default-collation default-language document-uri
    element-with-id environment-variable escape-html-uri filter fold-left fold-right for-each for-each-pair
    format-date format-dateTime format-integer format-number format-time function-arity function-lookup
    function-name generate-id hours-from-dateTime hours-from-duration hours-from-time implicit-timezone iri-to-uri
    json-doc json-to-xml load-xquery-module minutes-from-dateTime minutes-from-duration minutes-from-time
    month-from-date month-from-dateTime months-from-duration nilled parse-ietf-date parse-json parse-xml
    parse-xml-fragment path put random-number-generator resolve-QName resolve-uri seconds-from-dateTime
    seconds-from-duration seconds-from-time sort static-base-uri timezone-from-date timezone-from-dateTime
    timezone-from-time trace transform unparsed-text unparsed-text-available unparsed-text-lines uri-collection
    xml-to-json year-from-date year-from-dateTime years-from-duration
"""
NOT_IMPLEMENTED = frozenset(_NOT_IMPLEMENTED.split())
"""The rest of the W3C's library: a call of one is not analysed, where a misspelt name is an error."""
