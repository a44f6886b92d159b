stethos vectors write golden --stage dc
