int moon(void) {
	return 28; /* days, a.b */
}
