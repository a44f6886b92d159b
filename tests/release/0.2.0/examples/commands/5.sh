tail -c +45 heart.wav | stethos analyze - --rate 4000
