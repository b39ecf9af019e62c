package forecasters

var learners = []modelType{}
