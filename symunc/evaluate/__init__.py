"""From declarations and their derivation to numbers and findings. Values are decimals in coherent SI units."""
