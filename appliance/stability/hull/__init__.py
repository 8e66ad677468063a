"""A typical hull in place of a stability booklet: tables, displacement and least GM from her dimensions."""
