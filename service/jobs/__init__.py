"""The job kinds, and what they share: reading a request and its stored inputs, and naming the fields of a result.

The economics is in the packages below this one.
"""
