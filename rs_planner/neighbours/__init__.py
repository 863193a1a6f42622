"""`PoseIndex`: the nearest of many poses, under the Reeds-Shepp distance."""
