"""The names of the methods for Z_L. The command line needs them before any numerical library is loaded."""

# In order of independence from the matrix product's formulas, which is how a cross-check picks its reference.
METHODS = ("enumeration", "recursion", "coefficients", "closed_form", "contour")
