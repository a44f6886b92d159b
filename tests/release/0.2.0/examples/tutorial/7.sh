mine="--plugin bandpass --plugin envelope --plugin detector"
stethos verify $mine --board rp2040
stethos profile $mine --board nrf52832
stethos vectors write vectors $mine
stethos export firmware $mine
stethos vectors check vectors $mine --sources firmware
