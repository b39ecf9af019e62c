package forecasters

var statistical = []modelType{}
