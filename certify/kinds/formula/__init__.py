"""Any statistic that can be written down.

`syntax` turns text into steps, and `tracing` turns a Python function into such text. `evaluation`
runs the steps, each a function of `library`, on the `nodes` of a graph that can be differentiated.
The entries of those are the `numbers`, which `elementwise` has the functions of.
"""
