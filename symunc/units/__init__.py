"""Units as a laboratory types them, and conversions between them."""
