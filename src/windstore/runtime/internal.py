"""Mark the members of a public class that only the package itself should use.

Other modules need them, so they have plain names. The reference leaves them out, and they may change.
A method is marked by a docstring that starts with "Internal:", and a field by this metadata.
"""

INTERNAL = {"internal": True}
