"""What a utility charged, against what its tariff gives."""
