stethos export firmware --stages noise
stethos profile heart.wav --sources firmware --json > before.json
stethos profile heart.wav --sources firmware --baseline before.json --functions
