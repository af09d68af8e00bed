"""What is expected at this n, and what is proved for large n. See docs/theory.md.

A `model` describes single runs. LeadingOnes and Ridge have theirs in the `ladder` files, OneMax
and Jump in the `ones` files, and surveys in `measured` and `paired`. `landscape` picks the model,
`odds` derives the result of one comparison from it, and `walk` and `forecast` that of a session.
The proofs for large n are in `bounds` and `periods`, and need no model.
"""
