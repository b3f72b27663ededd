"""The figures of the specification's examples, worked out from the files in spec/examples.

Each step follows the specification's formula on the stored fields. Where the reference reader
has the same result, the two are compared.
"""
