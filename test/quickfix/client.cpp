// A QuickFIX initiator. It sends each line of its input as a message, and prints each message that passed its engine.
// usage: client SETTINGS PASSWORD
#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SocketInitiator.h>

#include <algorithm>
#include <iostream>
#include <mutex>

static void print(const std::string& what, std::string text = "") {
  static std::mutex lock;
  std::lock_guard<std::mutex> held(lock);
  std::replace(text.begin(), text.end(), '\x01', '|');
  std::cout << what << ' ' << text << std::endl;
}

class Firm : public FIX::NullApplication {
 public:
  explicit Firm(std::string password) : password(password) {}

 private:
  const std::string password;

  void onLogon(const FIX::SessionID&) override { print("loggedOn"); }
  void onLogout(const FIX::SessionID&) override { print("loggedOut"); }

  void toAdmin(FIX::Message& message, const FIX::SessionID& session) override {
    if (message.getHeader().getField(35) == "A") {
      message.setField(553, session.getSenderCompID());
      message.setField(554, password);
    }
    print("sent", message.toString());
  }

  void fromAdmin(const FIX::Message& message, const FIX::SessionID&)
      throw(FIX::FieldNotFound, FIX::IncorrectDataFormat, FIX::IncorrectTagValue, FIX::RejectLogon) override {
    print("session", message.toString());
  }

  void fromApp(const FIX::Message& message, const FIX::SessionID&)
      throw(FIX::FieldNotFound, FIX::IncorrectDataFormat, FIX::IncorrectTagValue, FIX::UnsupportedMessageType) override {
    print("report", message.toString());
  }
};

int main(int, char** argv) {
  FIX::SessionSettings settings(argv[1]);
  const FIX::SessionID session = *settings.getSessions().begin();
  const FIX::DataDictionary dictionary(settings.get(session).getString("DataDictionary"));
  Firm firm(argv[2]);
  FIX::FileStoreFactory store(settings);
  FIX::SocketInitiator initiator(firm, store, settings);
  initiator.start();
  for (std::string line; std::getline(std::cin, line);) {
    // QuickFIX builds the groups from the dictionary, and writes the fields in an order of its own.
    std::string text = "8=FIX.4.2|9=0|" + line + "|10=000|";
    std::replace(text.begin(), text.end(), '|', '\x01');
    FIX::Message message(text, dictionary, false);
    FIX::Session::sendToTarget(message, session);
    try {
      dictionary.validate(FIX::Message(message.toString(), dictionary));
    } catch (const FIX::Exception& error) {
      print("invalid", error.what());
    }
  }
  initiator.stop();
}
