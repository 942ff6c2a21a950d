"""Tables, charts, evidence and letterheads that several documents share."""
