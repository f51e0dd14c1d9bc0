(: The theses that still wait for a reviewer. :)
for $thesis in /bib/thesis
where not($thesis/reviewer)
return <waiting>{ $thesis/title/text() }</waiting>
