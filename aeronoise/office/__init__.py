"""The office's work: importing, complaints, documents, zones and an operator's decisions."""
