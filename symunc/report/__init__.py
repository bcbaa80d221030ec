"""From an evaluation to a document that says nothing of any file format."""
