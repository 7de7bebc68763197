"""Is the continuous relaxation convex? verdict -> definiteness -> factorise; kinds; evidence."""
