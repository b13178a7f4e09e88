"""The classical detectors, Chen–Liu and X-13, and the regARIMA fit that they share."""
