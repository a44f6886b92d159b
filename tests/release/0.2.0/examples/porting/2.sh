stethos vectors write vectors heart.wav --stage noise --small
stethos vectors check vectors --sources firmware --junit vectors.xml
