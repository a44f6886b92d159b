stethos lung lung.wav breath.wav --heart removed.wav
