"""One module for each format. They spell the document, and decide nothing about its content."""
