"""Files in and out: readers, writers, the track log and firmware images."""
