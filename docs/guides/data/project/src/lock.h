struct Lock { int held; };
