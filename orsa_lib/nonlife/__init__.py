"""Non-life risk: triangles, reserve risk, premium risk and the claims model."""
