"""The algorithms in integers: the specification of every bit that the C produces.

Values are held in int64 arrays, whatever their width in C. A module's `c_constants()` names the
macros and tables that `make generated` writes into the C tables of its job.
"""
