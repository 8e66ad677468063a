"""Her GM limit and her load. Settings hold only what was typed: all else asks here.

in_force   the one value that says what the limit is, and where it came from
tables     the limit at each load, from her booklet or estimated
limit_file her booklet's table of maximum KG or least GM
load       the load that the crew entered, and its measures
keeper     keeps both up to date in a running box, with `loader`
standing   how her tested GM compares with it; `view` is the Stability page's data
"""
