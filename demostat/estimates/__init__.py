"""What the analyses share: who is at risk, and the rates and probabilities of each event."""
