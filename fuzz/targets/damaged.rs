#![no_main]

bwix_fuzz::forging_target!(damaged);
