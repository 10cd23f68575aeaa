lead: ada
