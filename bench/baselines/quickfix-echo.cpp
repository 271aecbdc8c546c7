// A QuickFIX acceptor that answers each order with an Execution Report which returns its tags, and does nothing else.
// usage: quickfix-echo PORT DICTIONARY STORE_FOLDER
#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SocketAcceptor.h>

#include <iostream>
#include <sstream>

class Echo : public FIX::NullApplication {
  long orders = 0;

  void fromApp(const FIX::Message& order, const FIX::SessionID& session)
      throw(FIX::FieldNotFound, FIX::IncorrectDataFormat, FIX::IncorrectTagValue, FIX::UnsupportedMessageType) override {
    FIX::Message report;
    report.getHeader().setField(35, "8");
    for (const auto& field : order) report.setField(field);
    const std::string id = std::to_string(++orders);
    for (int tag : {37, 17}) report.setField(tag, id);
    for (int tag : {20, 150, 39, 14, 31, 32}) report.setField(tag, "0");
    report.setField(151, order.getField(38));
    FIX::Session::sendToTarget(report, session);
  }
};

int main(int, char** argv) {
  std::stringstream text;
  text << "[SESSION]\nConnectionType=acceptor\nBeginString=FIX.4.2\nSenderCompID=AMXO\nTargetCompID=BENCH\n"
       << "StartTime=00:00:00\nEndTime=00:00:00\nSocketNodelay=Y\nSocketAcceptPort=" << argv[1]
       << "\nDataDictionary=" << argv[2] << "\nFileStorePath=" << argv[3] << "\n";
  FIX::SessionSettings settings(text);
  Echo echo;
  FIX::FileStoreFactory store(settings);
  FIX::SocketAcceptor acceptor(echo, store, settings);
  acceptor.start();
  std::cout << "ready" << std::endl;
  for (;;) FIX::process_sleep(60);
}
