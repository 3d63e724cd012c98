# To freeze geofix into firmware, include() this file from your board's manifest.
# Frozen code runs from the flash, and takes almost no RAM.
package("geofix", base_path="firmware")  # noqa: F821
