#![no_main]

bwix_fuzz::forging_target!(imported);
