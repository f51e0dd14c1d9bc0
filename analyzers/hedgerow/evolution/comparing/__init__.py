"""Does one schema accept all that another does, as it stands or once elements are added?

`shapes` prepares a grammar. `gaps` lists every difference, `inclusion` finds a smallest document that shows one, and
`witnesses` has the validator confirm it. `relaxing` answers the weak question. `comparison` puts these together.
"""
